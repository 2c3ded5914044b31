import { chunkHeaders, type Compression } from "../chunk/chunk.js"
import type { EngineSet } from "../chunk/EngineSet.js"
import { MAX_TEXT_SIZE } from "../format/entries.js"
import { type FormatName, formats } from "../format/formats.js"
import { KernelError } from "../KernelError.js"
import type { OpenOptions } from "./OpenOptions.js"

/** The options for a new revlog. They get no defaults here, since a copy takes missing ones from its source. */
export type CreateOptions = Pick<OpenOptions, "format" | "generalDelta" | "inline" | "docketSizes">

/** What the kernel is given to work with. */
interface Services {
  readonly engines: EngineSet
  /** Why the codec of a format's index entry refuses these bytes, if it does. */
  readonly entryValidationError: (format: FormatName, entry: Uint8Array) => string | undefined
}

/** All that a handle was opened with, checked and with defaults filled in. */
export interface Settings extends Services {
  readonly key: string
  readonly companionKey: (ending: string) => string
  readonly create: boolean
  readonly createOptions: CreateOptions
  readonly compression: Compression
  readonly wholeLines: boolean
  readonly sparse: boolean
  readonly maxTextSize: number
  readonly maxIndexSize: number
  readonly cacheSize: number
}

const choices = { format: Object.keys(formats), compression: Object.keys(chunkHeaders), docketSizes: [32, 64] }
const choiceLists = Object.entries<ReadonlyArray<unknown>>(choices)

const validationError = (options: OpenOptions): string | undefined => {
  for (const [name, allowed] of choiceLists) {
    const value = options[name as keyof typeof choices]
    if (value !== undefined && !allowed.includes(value)) return `${name} must be one of ${allowed.join(", ")}`
  }
  for (const name of ["maxTextSize", "maxIndexSize", "cacheSize"] as const) {
    if (!((options[name] ?? 0) >= 0)) return `${name} must be a number of bytes`
  }
  return undefined
}

export const makeSettings = (
  name: string,
  options: OpenOptions,
  { engines, entryValidationError }: Services
): Settings => {
  // Otherwise "notes" and "notes.i" would be two revlogs with one data file.
  const key = name.endsWith(".i") || (options.exactKey && options.companionKey) ? name : `${name}.i`
  const detail = /(^|\/)$/.test(name)
    ? "the key names a folder"
    : options.dataKey === key
      ? "dataKey is the key itself"
      : validationError(options)
  if (detail !== undefined) throw new KernelError("InvalidArgument", { key: name, detail })
  return {
    engines,
    entryValidationError,
    key,
    companionKey: (ending) =>
      (ending === ".d" ? options.dataKey : undefined) ?? options.companionKey?.(ending) ?? key.slice(0, -2) + ending,
    create: options.create ?? false,
    createOptions: options,
    compression: options.compression ?? "zlib",
    wholeLines: options.wholeLines ?? /(^|\/)00manifest\.i$/.test(key),
    sparse: options.sparse ?? true,
    maxTextSize: Math.min(options.maxTextSize ?? 2 ** 30, MAX_TEXT_SIZE),
    maxIndexSize: Math.min(options.maxIndexSize ?? 2 ** 30, MAX_TEXT_SIZE),
    cacheSize: options.cacheSize ?? 64 * 2 ** 20
  }
}

export const checkIndexSize = ({ key, maxIndexSize: max }: Settings, size: number): void => {
  if (size > max) throw new KernelError("LimitExceeded", { key, limit: "maxIndexSize", size, max })
}
