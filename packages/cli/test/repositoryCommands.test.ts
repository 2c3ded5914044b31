// The other half of commands.test.ts.
import { afterAll, beforeAll } from "vitest"
import "./command/bucket.js"
import "./command/exchange.js"
import "./command/policy.js"
import "./command/repositories.js"
import { buildCommand, removeCommand } from "./command/run.js"

beforeAll(buildCommand)
afterAll(removeCommand)
