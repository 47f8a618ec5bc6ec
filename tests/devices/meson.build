subdir('camera')
subdir('formats')
subdir('recordings')
subdir('simulator')
