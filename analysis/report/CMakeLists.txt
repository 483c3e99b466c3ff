syrinx_library(syrinx_report
  SOURCES bird_summary.cpp caveats.cpp methods.cpp pitch_course.cpp record_scan.cpp
          report_figures.cpp report_folder.cpp report_page.cpp row_tables.cpp song_export.cpp
          sound_index.cpp
  PUBLIC syrinx_plot syrinx_record syrinx_syllables nlohmann_json::nlohmann_json)
