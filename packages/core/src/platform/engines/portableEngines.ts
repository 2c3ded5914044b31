import type { EngineSet } from "../../kernel/chunk/EngineSet.js"
import { lazyEngines } from "./lazyEngines.js"
import { deflate, deflateAside, inflate } from "./zlib.js"

const { sha1, loadZstd, loadUnzstd } = lazyEngines

export const portableEngines: EngineSet = { sha1, deflate, deflateAside, inflate, loadZstd, loadUnzstd }
