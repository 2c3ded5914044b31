// The suites that run the real command beside `hg` and S3 servers.
import { afterAll, beforeAll } from "vitest"
import "./command/bucket.js"
import "./command/exchange.js"
import "./command/policy.js"
import "./command/repositories.js"
import { buildCommand, removeCommand } from "./command/run.js"

beforeAll(buildCommand)
afterAll(removeCommand)
