# %signature%. After add_subdirectory(), link your program to %name%.
cmake_minimum_required(VERSION 3.13...3.31)
project(%name% LANGUAGES C)

add_library(%name% STATIC name.c)
target_include_directories(%name% PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
set_target_properties(%name% PROPERTIES C_STANDARD 99)
