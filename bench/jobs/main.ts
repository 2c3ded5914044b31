/** Runs one job, named with its arguments in JSON, and prints its result in JSON. */
import * as Effect from "effect/Effect"
import * as jobs from "./index.js"

const [name, args] = JSON.parse(process.argv[2]!) as [keyof typeof jobs, Array<unknown>]
const job = jobs[name] as (...args: Array<unknown>) => Effect.Effect<unknown, unknown>

void Effect.runPromise(job(...args)).then((result) => console.log(JSON.stringify(result ?? null)))
