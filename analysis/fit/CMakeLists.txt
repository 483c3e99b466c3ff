syrinx_library(syrinx_fit
  SOURCES bird_fit.cpp fit.cpp gamma_fit.cpp loudness_fit.cpp organ_fit.cpp pitch_contour.cpp shape_fit.cpp
          sung_copy.cpp tension_map.cpp timbre_fit.cpp timbre_model.cpp
  PUBLIC syrinx_measure
  PRIVATE Eigen3::Eigen)
