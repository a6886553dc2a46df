/*
 * name_settings.h. %signature%, with this command:
 *
 * picofec export %flags% --name %name%
 *
 * You may edit the values. A later export notices an edit by their checksum, which was %checksum%,
 * and then refuses to replace this file.
 */
#ifndef NAME_SETTINGS_H_INCLUDED
#define NAME_SETTINGS_H_INCLUDED

%defines%

#endif
