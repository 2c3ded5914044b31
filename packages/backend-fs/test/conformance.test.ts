import { NodeContext } from "@effect/platform-node"
import { it } from "@effect/vitest"
import { FsStore } from "@revlog/backend-fs"
import { conformance } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import { tempFolder } from "../../../test/support/folders.js"

for (const { name, check } of conformance) {
  it.live(name, () =>
    check.pipe(Effect.provide(FsStore.layer({ root: tempFolder() })), Effect.provide(NodeContext.layer))
  )
}
