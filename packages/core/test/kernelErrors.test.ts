import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { expect, it } from "vitest"
import { KernelError } from "../src/kernel/KernelError.js"
import { CannotStore } from "../src/RevlogError.js"
import { readErrors, runKernel, writeErrors } from "../src/shell/errors.js"

const fields = { key: "a.i", detail: "it is full" }
const refuse = () => {
  throw new KernelError("CannotStore", fields)
}

it("a kernel error that the caller's type lists is a failure", () => {
  expect(Effect.runSyncExit(runKernel(writeErrors, refuse))).toEqual(Exit.fail(new CannotStore(fields)))
})

it("a kernel error that the caller's type does not list is a defect", () => {
  expect(Effect.runSyncExit(runKernel(readErrors, refuse))).toEqual(Exit.die(new CannotStore(fields)))
})
