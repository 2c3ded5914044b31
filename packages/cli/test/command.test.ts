// One entry for every suite that runs the real command, so that it is bundled once.
import { afterAll, beforeAll } from "vitest"
import "./command/addAndCat.js"
import "./command/annotate.js"
import "./command/archive.js"
import "./command/bucket.js"
import "./command/calls.js"
import "./command/commit.js"
import "./command/copy.js"
import "./command/cutting.js"
import "./command/exchange.js"
import "./command/history.js"
import "./command/listings.js"
import "./command/policy.js"
import "./command/repositories.js"
import { buildCommand, removeCommand } from "./command/run.js"
import "./command/terminal.js"

beforeAll(buildCommand)
afterAll(removeCommand)
