import { changelogV2Entries, type EntryFormat, v0Entries, v1Entries, v2Entries } from "./entries.js"

/** `v2` is the specification's, which no Mercurial reads. The `exp-` formats are Mercurial's own version 2. */
export type FormatName = "v0" | "v1" | "v2" | "exp-v2" | "exp-changelog-v2"

export const HeaderFlags = { inline: 0x1, generalDelta: 0x2, filelogMeta: 0x4, deltaInfo: 0x8 } as const

/** All that differs between versions. */
export interface Format {
  readonly name: FormatName
  readonly version: number
  readonly entries: EntryFormat
  /** The header flags that it may have. */
  readonly headerFlags: number
  /** Whether the key is a docket that names the other files, and not the index itself. */
  readonly hasDocket: boolean
  readonly impliesGeneralDelta: boolean
  readonly holds: {
    readonly flags: boolean
    readonly sidedata: boolean
    /** Without these, every revision is a full text that links to itself. */
    readonly basesAndLinks: boolean
    readonly ranks: boolean
    /** The bytes of data that its offsets can reach. */
    readonly dataSize: number
  }
}

const v1: Format = {
  name: "v1",
  version: 1,
  entries: v1Entries,
  headerFlags: HeaderFlags.inline | HeaderFlags.generalDelta | HeaderFlags.filelogMeta | HeaderFlags.deltaInfo,
  hasDocket: false,
  impliesGeneralDelta: false,
  holds: { flags: true, sidedata: false, basesAndLinks: true, ranks: false, dataSize: 2 ** 48 - 1 }
}

const expV2: Format = {
  name: "exp-v2",
  version: 0xdead,
  entries: v2Entries,
  headerFlags: 0,
  hasDocket: true,
  impliesGeneralDelta: true,
  holds: { ...v1.holds, sidedata: true }
}

export const formats: Readonly<Record<FormatName, Format>> = {
  v0: {
    ...v1,
    name: "v0",
    version: 0,
    entries: v0Entries,
    headerFlags: 0,
    holds: { ...v1.holds, flags: false, dataSize: 2 ** 31 - 1 }
  },
  v1,
  v2: { ...v1, name: "v2", version: 2, headerFlags: HeaderFlags.inline, impliesGeneralDelta: true },
  "exp-v2": expV2,
  "exp-changelog-v2": {
    ...expV2,
    name: "exp-changelog-v2",
    version: 0xd34d,
    entries: changelogV2Entries,
    impliesGeneralDelta: false,
    holds: { ...expV2.holds, basesAndLinks: false, ranks: true }
  }
}
