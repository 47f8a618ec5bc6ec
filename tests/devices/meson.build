subdir('formats')
subdir('recordings')
subdir('simulator')
