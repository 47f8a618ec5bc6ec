estimator_sources += files('score.c', 'truth.c')
