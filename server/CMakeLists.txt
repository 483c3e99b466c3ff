add_subdirectory(dsp)
add_subdirectory(gesture)
add_subdirectory(engine)
