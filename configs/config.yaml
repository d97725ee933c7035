# Every key can be set in a study's file or on the command line; docs/reference.md explains them.
defaults:
  - _self_
  - study@_global_: paper
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

name: null # the study's file name
seed: 0
replications: 1000
sample_sizes: []
populations: {}
procedures: {}
until: {}
confidence: 0.95
relabel: true
timeout: null # seconds

output: null # results/runs/<name>
n_jobs: -1
backend: local
shard: null
redo: []
accept: []
give_up_after: 100
dry_run: false
report: true

dask:
  address: null
  tls_ca_file: null
  tls_cert: null
  tls_key: null

slurm:
  jobs: 10
  cpus_per_task: 1
  time: 60 # minutes, or as Slurm writes it
  setup: []
  options: {}

hydra:
  job:
    name: simstudy
    chdir: false
  # A study keeps its own records in `output`.
  output_subdir: null
  run:
    dir: .
  sweep:
    subdir: .
  help:
    app_name: simstudy run
    template: |
      usage: simstudy run [study=NAME|FILE.yaml] [KEY=VALUE ...] [--multirun] [--cfg job]

      Run a study. The same command again does only what is missing.

        study=NAME|FILE.yaml     a built-in study (below), or your own file
        replications=N           samples from each cell; raise it to add more
        until.MEASURE=SE         stop each cell at this Monte Carlo error: until.bias=0.01
        sample_sizes=[100,1000]  the values of n
        seed=S                   with a cell's definition, fixes every sample
        output=DIR               default: results/runs/<study>
        n_jobs=K                 worker processes; default: one on each core
        dry_run=true             list the cells, and estimate time and disk
        redo=[NAME,...]          compute these populations or procedures again
        accept=[NAME,...]        keep their rows, though their code has changed
        timeout=SECONDS          end a replicate that takes longer, and record that
        give_up_after=100        stop a cell whose first replicates all fail (null: never)
        report=false             write no tables or figures
        backend=dask             with dask.address=tcp://HOST:PORT, or on this machine
        backend=slurm            with slurm.jobs=J slurm.time=2:00:00 slurm.options.mem=4G
        shard=I/K                do part I (from 0) of K, for any other scheduler

        --multirun               one run, and one folder, for each value: seed=1,2,3
        --cfg job                print the config, any key of which can be set, and stop
        --config-dir DIR         look there too for studies and their Python files
        --hydra-help             Hydra's other flags

      Built in:
      $APP_CONFIG_GROUPS
