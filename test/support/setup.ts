import { setImmediate } from "node:timers/promises"
import { afterEach } from "vitest"

// A developer's own settings must not change a result, nor lead a test to a real bucket.
for (const name of Object.keys(process.env))
  if (/^(HG|AWS_|REVLOG_PU|EMAIL$)/.test(name)) Reflect.deleteProperty(process.env, name)
Object.assign(process.env, {
  AWS_CONFIG_FILE: "/dev/null",
  AWS_SHARED_CREDENTIALS_FILE: "/dev/null",
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true"
})

// A worker that never hears Vitest's answers, through a minute of tests that do not wait, fails the run.
afterEach(() => setImmediate())
