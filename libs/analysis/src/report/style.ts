import { markup } from './html';

/** The series' colours are Okabe and Ito's, which colour-blind people can tell apart. */
export const STYLE = markup`
:root { color-scheme: light dark; --page: #fff; --ink: #1b1f24; --soft: #59636e; --rule: #d8dee4; --tint: #f4f6f8; }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #14171b; --ink: #e6e9ed; --soft: #9aa4af; --rule: #343b44; --tint: #1e2329; }
}
.blue { --colour: #0072b2; } .red { --colour: #d55e00; } .orange { --colour: #e69f00; } .green { --colour: #009e73; }
.pink { --colour: #cc79a7; } .sky { --colour: #56b4e9; } .grey { --colour: #98a1ab; } .yellow { --colour: #cfc12b; }
* { box-sizing: border-box; print-color-adjust: exact; }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 920px; margin: 0 auto; padding: 32px 20px; }
h1 { margin: 4px 0 12px; font-size: 28px; line-height: 1.2; }
h2 { margin: 40px 0 12px; padding-bottom: 6px; border-bottom: 1px solid var(--rule); font-size: 19px; }
h1, p { overflow-wrap: anywhere; }
.soft, dt, th, footer { color: var(--soft); }
.lead { font-size: 17px; }
.warning { padding: 8px 12px; border-left: 4px solid #e69f00; background: var(--tint); }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(165px, 1fr)); gap: 10px; margin: 20px 0; }
dl div { padding: 10px 14px; border-radius: 6px; background: var(--tint); }
dt, dd small { font-size: 13px; }
dd { margin: 0; font-size: 21px; font-weight: 600; }
dd small { display: block; color: var(--soft); font-weight: 400; }
figure { margin: 20px 0; break-inside: avoid; }
figcaption { display: flex; flex-wrap: wrap; gap: 2px 16px; align-items: baseline; }
figcaption span { font-size: 13px; overflow-wrap: anywhere; }
figcaption i { display: inline-block; width: 10px; height: 10px; margin-right: 5px; background: var(--colour); }
.wide { overflow-x: auto; }
figure svg { display: block; width: 100%; min-width: 620px; }
text { fill: var(--soft); font-size: 12px; }
.grid { stroke: var(--rule); } .mark { stroke: var(--ink); stroke-dasharray: 3 3; opacity: 0.6; }
.band { opacity: 0.25; }
.area, rect { fill: var(--colour); } .line { fill: none; stroke: var(--colour); stroke-width: 3; } .thin { stroke-width: 1.5; }
table { width: 100%; margin: 12px 0; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 16px 5px 0; border-bottom: 1px solid var(--rule); text-align: left; white-space: nowrap; }
th { font-weight: 500; }
td:first-child, td.text { min-width: 110px; white-space: normal; overflow-wrap: anywhere; }
.figure { width: 1%; text-align: right; }
td.bar { width: 34%; padding-right: 0; } td svg { display: block; width: 100%; min-width: 100px; height: 10px; background: var(--tint); }
footer { margin-top: 40px; font-size: 13px; }
`;
