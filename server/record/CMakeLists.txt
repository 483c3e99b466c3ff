syrinx_library(syrinx_record
  SOURCES event_log.cpp experiment_json.cpp gesture_rows.cpp log_line.cpp position_anchors.cpp
          progress_keeper.cpp record_writer.cpp recorder.cpp row_table.cpp run_folder.cpp run_recorder.cpp saved_state.cpp
          text_file.cpp track.cpp
  PUBLIC syrinx_engine syrinx_experiment_files Threads::Threads
  PRIVATE cctz nlohmann_json::nlohmann_json)
