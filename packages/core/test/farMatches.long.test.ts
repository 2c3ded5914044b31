import { Engines, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { hg } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { onDisk } from "./support/stores.js"

describeNeeding(["hg"], "a text that Mercurial has compressed with zstd at level 22", () => {
  it("is read by every engine, though its matches reach back 105 MiB", async () => {
    const [folder, random] = [tempFolder(), seeded(1)]
    const pieces = Array.from({ length: 40 }, () => random.bytes(2000))
    const again = pieces.flatMap((piece, at) => [piece, random.bytes(1 + at)]).reverse()
    const text = Buffer.concat([...pieces, Buffer.alloc(105 * 2 ** 20), ...again])
    writeFileSync(join(folder, "image"), text)
    await hg(folder, "--config", "format.revlog-compression=zstd", "init")
    await hg(folder, "--config", "storage.revlog.zstd.level=22", "commit", "-Am", "image")

    const read = Effect.flatMap(Revlog.open(".hg/store/data/image.i"), (log) => log.read(0))
    expect(text.equals(await onDisk(folder, Effect.provide(read, Engines.layerPortable)))).toBe(true)
    expect(text.equals(await onDisk(folder, read))).toBe(true)
  })
})
