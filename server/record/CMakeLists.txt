syrinx_library(syrinx_record
  SOURCES archive.cpp log_line.cpp recorder.cpp replay.cpp run.cpp saved_state.cpp text_file.cpp
          track.cpp
  PUBLIC syrinx_files Threads::Threads
  PRIVATE nlohmann_json::nlohmann_json)
