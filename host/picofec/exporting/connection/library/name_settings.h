/*
 * name_settings.h. %signature%, with this command:
 *
 * picofec export --connection --name %name% %flags%
 *
 * You may edit the values. The peer learns the limits by itself. A later export notices an edit by
 * their checksum, which was %checksum%, and then refuses to replace this file.
 */
#ifndef NAME_SETTINGS_H_INCLUDED
#define NAME_SETTINGS_H_INCLUDED

%defines%

#endif
