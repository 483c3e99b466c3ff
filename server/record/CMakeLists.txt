syrinx_library(syrinx_record
  SOURCES detector_replay.cpp event_log.cpp log_line.cpp loose_comparison.cpp record_folders.cpp
          record_writer.cpp recorder.cpp replay.cpp row_table.cpp run_folder.cpp
          run_recorder.cpp saved_state.cpp text_file.cpp track.cpp track_reader.cpp
  PUBLIC syrinx_engine syrinx_experiment_files Threads::Threads
  PRIVATE nlohmann_json::nlohmann_json)
