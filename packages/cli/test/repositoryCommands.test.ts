// The other half of commands.test.ts.
import { afterAll, beforeAll } from "vitest"
import "./command/annotate.js"
import "./command/archive.js"
import "./command/commit.js"
import "./command/exchange.js"
import "./command/history.js"
import "./command/repositories.js"
import { buildCommand, removeCommand } from "./command/run.js"

beforeAll(buildCommand)
afterAll(removeCommand)
