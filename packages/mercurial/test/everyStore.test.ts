import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodePath from "@effect/platform-node/NodePath"
import { FsStore } from "@revlog/backend-fs"
import { S3Store } from "@revlog/backend-s3"
import { ByteStore } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { describe } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { longTests } from "../../../test/support/long.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { freshBucket, s3Client } from "../../../test/support/s3.js"
import { modelBucket } from "./modelBucket.js"
import { repositorySuite } from "./repositorySuite.js"
import { inMemory, onDisk, placeIn } from "./support.js"

const platform = Layer.merge(NodeFileSystem.layer, NodePath.layer)

const inFolder = Effect.suspend(() =>
  placeIn(Layer.provide(FsStore.layer({ root: tempFolder(), sync: false }), platform))
)

describe.each([
  ["in memory", inMemory],
  ["on disk, by `placeOnDisk`", Effect.suspend(() => Effect.provide(onDisk(tempFolder()), platform))]
])("a repository %s", (_, emptyPlace) => repositorySuite(emptyPlace))

longTests(() =>
  describe.each([
    ["on disk, by a store alone", inFolder],
    ["on disk, by a wrapped store", Effect.map(inFolder, ({ store }) => ({ store: ByteStore.wrap(store, {}) }))],
    ["in the model of a bucket", Effect.sync(() => modelBucket().at("wiki"))]
  ])("a repository %s", (_, emptyPlace) => repositorySuite(emptyPlace))
)

describeNeeding(["s3"], "a repository in a bucket", () =>
  repositorySuite(
    Effect.flatMap(Effect.promise(freshBucket), (bucket) => placeIn(S3Store.layer({ bucket, client: s3Client() })))
  )
)
