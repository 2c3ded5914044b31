import { setImmediate } from "node:timers/promises"
import { afterEach } from "vitest"

// A worker that never hears Vitest's answers, through a minute of tests that do not wait, fails the run.
afterEach(() => setImmediate())
