/** The process: its services, its signals and its exit status. */
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodePath from "@effect/platform-node/NodePath"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import { dispatch } from "./dispatch.js"
import { commandLine } from "./terminal/bytes.js"

// Each write handles its own failure. Without a listener, the same error would also crash the process.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {})

// Deprecation warnings would be about the bundled libraries, which users cannot change.
process.noDeprecation = true

const fiber = dispatch(commandLine()).pipe(
  Effect.provide(Layer.merge(NodeFileSystem.layer, NodePath.layer)),
  Effect.withTracerEnabled(false),
  Effect.runFork
)

// The first signal lets locks be released and a commit finish or roll back. A second one ends the process at once.
const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const
let received: NodeJS.Signals = "SIGINT"
const interrupt = (signal: NodeJS.Signals): void => {
  received = signal
  for (const name of signals) process.off(name, interrupt)
  fiber.interruptUnsafe()
}
for (const name of signals) process.on(name, interrupt)

fiber.addObserver((exit) => {
  if (Exit.isSuccess(exit)) process.exit(exit.value)
  // Dying of the signal, rather than exiting, tells a shell to stop its loop too.
  if (Exit.hasInterrupts(exit)) process.kill(process.pid, received)
  process.exit(1)
})
