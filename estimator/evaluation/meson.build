estimator_sources += files('score.c', 'summary.c', 'truth.c')
