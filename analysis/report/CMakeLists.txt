syrinx_library(syrinx_report
  SOURCES after_effects.cpp caveats.cpp day_course.cpp day_model.cpp estimate.cpp
          experiment_identity.cpp experiment_summary.cpp local_time.cpp measure_course.cpp methods.cpp
          noise_dose.cpp pitch_course.cpp pitch_notes.cpp record_scan.cpp report_figures.cpp
          report_folder.cpp report_page.cpp report_tables.cpp report_writer.cpp row_tables.cpp
          song_export.cpp song_order.cpp sound_index.cpp trial_effects.cpp
  PUBLIC syrinx_plot syrinx_record_reader syrinx_syllables cctz
  PRIVATE boost_math Eigen3::Eigen nlohmann_json::nlohmann_json)
target_compile_definitions(syrinx_report PRIVATE EIGEN_MPL2_ONLY)
