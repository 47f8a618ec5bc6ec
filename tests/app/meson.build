subdir('cli')
subdir('session')
