# irace with its defaults, for tuning.py. Each run is a line to a solver that listens on loopback.
# Arguments: port, budget, seed, cores, the file of parameters, the first instance, and their number.
suppressMessages(library(irace))
given <- commandArgs(trailingOnly = TRUE)
number <- suppressWarnings(as.integer(given))

run <- function(experiment, scenario) {
  solver <- socketConnection("127.0.0.1", number[1], blocking = TRUE, open = "r+")
  on.exit(close(solver))
  writeLines(paste(c(experiment$instance, unlist(experiment$configuration)), collapse = " "), solver)
  list(cost = as.numeric(readLines(solver, n = 1)))
}

scenario <- list(
  targetRunner = run, maxExperiments = number[2], seed = number[3], parallel = number[4],
  instances = as.character(number[6] + seq_len(number[7]) - 1L), deterministic = TRUE,
  logFile = "", quiet = TRUE
)
elites <- irace(scenario, readParameters(given[5]))
cat("\n", unlist(removeConfigurationsMetaData(elites[1, ])), "\n")
