import { describe, it } from "@effect/vitest"
import { conformance } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import { tempFolder } from "../../../test/support/folders.js"
import { simulatedStore } from "./support/simulated.js"
import { realStore } from "./support/stores.js"
import { Volume } from "./support/Volume.js"

const stores = {
  "on the disk": () => realStore(tempFolder()),
  "on the disk, with syncing off": () => realStore(tempFolder(), { sync: false }),
  "on the simulated disk of the crash tests": () => simulatedStore(new Volume())
}

for (const [where, store] of Object.entries(stores)) {
  describe(where, () => {
    for (const { name, check } of conformance) it.live(name, () => Effect.provide(check, store()))
  })
}
