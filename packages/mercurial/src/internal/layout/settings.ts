/** What a repository's configuration says about serving it. */
import { type ByteString, printable, toText } from "../format/ByteString.js"
import type { Guard, Settings } from "../transferApi.js"
import type { Config } from "./hgrc.js"

const booleanOf = (value: ByteString): boolean | undefined =>
  /^(1|yes|true|on|always)$/i.test(value) ? true : /^(0|no|false|off|never)$/i.test(value) ? false : undefined

const isSet = (value: ByteString): boolean => value !== ""
const isNotTrue = (value: ByteString): boolean => booleanOf(value) !== true
const isNotFalse = (value: ByteString): boolean => booleanOf(value) !== false
const lacksEveryone = (value: ByteString): boolean => !/^[\s,]*"?\*"?[\s,]*$/.test(value)

/** These run only for work in a working copy, or round commands other than `serve`. */
const localHooks =
  /^hooks\.(priority\.|tonative\.|(pre|pretxn)?(commit|update|tag)(\.|$)|(pre|post|fail)-(?!serve)|.*:)/

/** The first that matches a name says whom it restricts, and with which values. */
const restrictions: ReadonlyArray<readonly [name: RegExp, Guard["access"], restricts: (value: ByteString) => boolean]> =
  [
    [/^web\.deny_read$/, "read", isSet],
    [/^web\.allow_read$/, "read", (value) => isSet(value) && lacksEveryone(value)],
    [/^(web\.allow-?pull|server\.uncompressed)$/, "read", isNotTrue],
    [/^server\.disablefullbundle$/, "read", isNotFalse],
    [/^server\.view$/, "read", (value) => !/^(served(\.hidden)?|visible|all)$/.test(value)],
    [/^experimental\.extra-filter-revs$/, "read", isSet],
    [/^phases\.publish$/, "read", (value) => booleanOf(value) === undefined],
    [/^web\.deny_push$/, "write", isSet],
    [/^web\.allow[-_]push$/, "write", lacksEveryone],
    [/^(web\.push_ssl|experimental\.single-head-per-branch)$/, "write", isNotFalse],
    [localHooks, "read", () => false],
    [/^hooks\.(pre)?(outgoing|listkeys|-serve)(\.|$)/, "read", isSet],
    [/^hooks\./, "write", isSet]
  ]

/** Commas and blanks part the names, unless a name is in double quotes. */
const namesIn = (list: ByteString = ""): Array<string> =>
  Array.from(list.matchAll(/"((?:\\"|[^"])*)"|[^, \t-\r]+/g), ([plain, quoted]) =>
    toText(quoted?.replaceAll('\\"', '"') ?? plain)
  )

export const settingsOf = ({ values, unread }: Config): Settings => ({
  // Publishing cannot be undone, so a repository whose hgrc cannot be read does not publish.
  isPublishing: booleanOf(values.get("phases.publish") ?? `${unread.length === 0}`) === true,
  guards: [
    ...unread.map((name): Guard => ({ name, access: "read" })),
    ...[...values].flatMap(([name, value]) => {
      const [, access, restricts] = restrictions.find(([pattern]) => pattern.test(name)) ?? []
      return access && restricts!(value) ? [{ name: printable(name), access }] : []
    })
  ],
  users: {
    allowRead: namesIn(values.get("web.allow_read")),
    denyRead: namesIn(values.get("web.deny_read")),
    allowPush: namesIn(values.get("web.allow-push") ?? values.get("web.allow_push")),
    denyPush: namesIn(values.get("web.deny_push"))
  }
})
