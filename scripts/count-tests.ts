/**
 * usage: count-tests FAILED_STEPS REPORT...
 *
 * Adds up vitest's JSON reports. A test that did not pass has failed, even if it was only skipped.
 */
import { existsSync, readFileSync } from "node:fs"
import type { JsonTestResults } from "vitest/reporters"

const [failedSteps = "0", ...reports] = process.argv.slice(2)
const tests = reports
  .filter((report) => existsSync(report))
  .flatMap((report) => (JSON.parse(readFileSync(report, "utf8")) as JsonTestResults).testResults)
  .flatMap(({ assertionResults }) => assertionResults)

const failures = tests.filter(({ status }) => status !== "passed")
for (const { status, fullName } of failures) console.log(`${status}: ${fullName}`)

// A step can fail with no test to show for it, as lint does, or a test file that does not load.
const failed = Math.max(failures.length, Number(failedSteps))
console.log(`${tests.length - failures.length} passed, ${failed} failed`)
process.exitCode = failed === 0 ? 0 : 1
