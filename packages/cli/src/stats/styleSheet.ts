export const styleSheet = `
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1b2230; --soft: #5d6879; --rule: #e2e6ec }
@media (prefers-color-scheme: dark) {
  :root { --page: #11151c; --card: #1a202a; --ink: #e7ebf1; --soft: #9aa5b5; --rule: #2c3542 }
}
.blue { --colour: #3b82d6 } .orange { --colour: #e8772e } .green { --colour: #1fa588 }
.purple { --colour: #9568d8 } .gold { --colour: #d6a419 } .grey { --colour: #9aa5b5 }
* { box-sizing: border-box; margin: 0 }
body { max-width: 1240px; margin: auto; padding: 28px 24px; background: var(--page); color: var(--ink);
  font: 14px/1.45 system-ui, sans-serif }
h1 { font: 600 20px/1.3 ui-monospace, monospace; overflow-wrap: anywhere }
h2 { font-size: 15px; font-weight: 600 }
p, dt, small, .legend { color: var(--soft) }
dl, main { display: grid; gap: 14px; margin-top: 14px }
dl { grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); margin-top: 18px }
main { grid-template-columns: repeat(auto-fit, minmax(min(100%, 440px), 1fr)) }
dl > div, section { padding: 14px 16px; border: 1px solid var(--rule); border-radius: 10px; background: var(--card) }
dd { font-size: 24px; font-weight: 600 }
small { display: block; font-size: 13px; font-weight: 400 }
.bar { display: flex; gap: 2px; height: 20px; margin-top: 10px; overflow: hidden; border-radius: 5px }
.bar i, .legend i { background: var(--colour) }
.legend { display: flex; flex-wrap: wrap; gap: 2px 16px; margin-top: 8px; padding: 0; list-style: none; font-size: 13px }
.legend i { display: inline-block; width: 10px; height: 10px; margin-right: 6px; border-radius: 3px }
.legend b { color: var(--ink); font-weight: 600 }
svg { display: block; width: 100%; margin-top: 12px; overflow: visible }
text { fill: var(--soft); font-size: 11px }
.grid { stroke: var(--rule) }
.area { fill: var(--colour) }
.range { fill: var(--colour); opacity: 0.25 }
.line { fill: none; stroke: var(--colour); stroke-width: 1.2; stroke-linejoin: round }
.line.purple { stroke-width: 3.5; opacity: 0.6 }
.dots { stroke: var(--colour); stroke-width: 5; stroke-linecap: round }
.dense { stroke-width: 2.2; opacity: 0.7 }
`
