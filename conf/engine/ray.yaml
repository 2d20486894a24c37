# A pool of Ray actors
workers: null  # the CPUs really allotted; on a cluster, all that it has
address: null  # HOST:PORT of a cluster to join, or auto; an embedded Ray if null
