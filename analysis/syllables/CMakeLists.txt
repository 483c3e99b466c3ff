syrinx_library(syrinx_labels
  SOURCES label_file.cpp label_search.cpp label_table.cpp text_grid.cpp
  PUBLIC syrinx_experiment_files syrinx_inputs syrinx_matlab)

syrinx_library(syrinx_syllables
  SOURCES clustering.cpp detector_training.cpp edge_level.cpp kind_examples.cpp labelling.cpp
          moment_search.cpp
          network_trainer.cpp segmentation.cpp song_finder.cpp steady_pitch.cpp strangers.cpp
          training_examples.cpp trigger_score.cpp unnamed_syllables.cpp
  PUBLIC syrinx_labels syrinx_measure
  PRIVATE Eigen3::Eigen)
if(NOT SYRINX_SANITIZE)
  target_compile_options(syrinx_syllables PRIVATE -O3)
endif()
