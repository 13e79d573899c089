# One run of irace for tuning.py, which solves: Rscript irace.R PORT BUDGET SEED
suppressMessages(library(irace))
given <- as.integer(commandArgs(trailingOnly = TRUE))

run <- function(experiment, scenario) {
  line <- socketConnection("127.0.0.1", given[1], blocking = TRUE, open = "r+")
  on.exit(close(line))
  settings <- experiment$configuration[c("p_merge", "penalty", "population")]
  writeLines(paste(c(experiment$instance, unlist(settings)), collapse = " "), line)
  list(cost = as.numeric(readLines(line, 1)))
}

parameters <- readParameters(text = '
p_merge    "" r     (0, 1)
penalty    "" r,log (1, 1000)
population "" o     (40, 80, 160)
')
scenario <- list(
  targetRunner = run, instances = 0:499, maxExperiments = given[2], seed = given[3],
  parallel = 2, logFile = ""
)
invisible(capture.output(elites <- irace(scenario, parameters)))
cat(unlist(elites[1, c("p_merge", "penalty", "population")]))
