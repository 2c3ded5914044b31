import { it } from "@effect/vitest"
import { MemoryStore } from "@revlog/backend-memory"
import { conformance } from "@revlog/core/testing"
import * as Effect from "effect/Effect"

for (const { name, check } of conformance) it.live(name, () => Effect.provide(check, MemoryStore.layer))
