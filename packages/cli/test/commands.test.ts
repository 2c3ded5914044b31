// The quick suites that run the real command, which is bundled once for them all.
import { afterAll, beforeAll } from "vitest"
import "./command/addAndCat.js"
import "./command/annotate.js"
import "./command/archive.js"
import "./command/calls.js"
import "./command/commit.js"
import "./command/copy.js"
import "./command/cutting.js"
import "./command/history.js"
import "./command/listings.js"
import "./command/terminal.js"
import { buildCommand, removeCommand } from "./command/run.js"

beforeAll(buildCommand)
afterAll(removeCommand)
