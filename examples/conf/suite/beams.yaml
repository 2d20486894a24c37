# Your own beam, and the built-in ones
problems: [beam, 'welded_beam*']
