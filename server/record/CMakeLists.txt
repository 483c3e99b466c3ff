syrinx_library(syrinx_record
  SOURCES archive.cpp log_line.cpp logbook.cpp recorder.cpp replay.cpp run.cpp run_folder.cpp
          saved_state.cpp text_file.cpp track.cpp
  PUBLIC syrinx_disk syrinx_engine Threads::Threads
  PRIVATE nlohmann_json::nlohmann_json)
