// Half of the suites that run the real command. Each entry bundles it once, and has a core.
import { afterAll, beforeAll } from "vitest"
import "./command/addAndCat.js"
import "./command/bucket.js"
import "./command/calls.js"
import "./command/copy.js"
import "./command/cutting.js"
import "./command/listings.js"
import "./command/policy.js"
import "./command/terminal.js"
import { buildCommand, removeCommand } from "./command/run.js"

beforeAll(buildCommand)
afterAll(removeCommand)
