syrinx_library(syrinx_inputs
  SOURCES channel_choice.cpp gesture_file.cpp input_reader.cpp open_ephys_folder.cpp signal_reader.cpp sound_input.cpp
          sound_survey.cpp table.cpp table_columns.cpp table_reader.cpp text_lines.cpp time_column.cpp
  PUBLIC syrinx_sound_files)
