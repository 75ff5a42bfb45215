# The rivals' baselines, for small_counts.py. Arguments: a folder, the method, and for EARS its baseline in weeks.
# There, counts.txt has a series a line, and cells.txt a week and a series a line. Prints two figures for each cell.
suppressMessages(library(surveillance))
arguments <- commandArgs(trailingOnly = TRUE)
counts <- t(as.matrix(read.table(file.path(arguments[1], "counts.txt"), colClasses = "integer")))
dimnames(counts) <- NULL
cells <- as.matrix(read.table(file.path(arguments[1], "cells.txt"))) + 1

# The expected count, and its variance over that. It takes as many whole years as there are, up to five.
farrington <- function(week, column) {
  control <- list(
    range = week, b = min(5, (week - 4) %/% 52), w = 3, noPeriods = 10, pastWeeksNotIncluded = 26,
    weightsThreshold = 2.58, pThresholdTrend = 1, thresholdMethod = "nbPlugin", glmWarnings = FALSE
  )
  fit <- suppressWarnings(farringtonFlexible(sts(counts[, column]), control))@control
  c(fit$mu0Vector, fit$phiVector)
}

# The mean and the SD, from the upper bounds at 0 and 1 SD. Series are laid end to end, which is much faster.
ears <- function(method, baseline) {
  series <- sts(as.vector(counts))
  range <- cells[, 1] + (cells[, 2] - 1) * nrow(counts)
  bound <- function(z) {
    control <- list(range = range, method = method, baseline = baseline, alpha = pnorm(-z))
    # It warns that the range has gaps.
    upperbound(suppressWarnings(earsC(series, control)))
  }
  mean <- bound(0)
  cbind(mean, bound(1) - mean)
}

found <- if (arguments[2] == "farrington") {
  t(mapply(farrington, cells[, 1], cells[, 2]))
} else {
  ears(arguments[2], as.integer(arguments[3]))
}
write.table(found, na = "nan", row.names = FALSE, col.names = FALSE)
