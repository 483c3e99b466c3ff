syrinx_library(syrinx_plot
  SOURCES calibration_figure.cpp canvas.cpp histogram.cpp kinds_figure.cpp map_figure.cpp panel.cpp
          shading.cpp song_figure.cpp sonogram_image.cpp steady_pitch_figure.cpp trials_figure.cpp
  PUBLIC syrinx_calibrate
  PRIVATE PkgConfig::cairo)
