estimator_sources += files('audit.c', 'score.c', 'summary.c', 'truth.c')
