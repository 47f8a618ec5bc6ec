estimator_sources += files('truth.c')
