# Every problem, those of --config-dir too
problems: ['*']
