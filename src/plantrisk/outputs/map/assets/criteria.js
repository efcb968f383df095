// The verdict on each criterion.

import { chanceMissed } from "bands";
import { h } from "dom";
import { number, plain, roundNumber } from "format";
import { criteria, receptorField } from "limits";
import { dataTable } from "parts";

const WORST_FIRST = ["missed", "incomplete", "met"];
const SIGNS = { missed: "✕", incomplete: "?", met: "✓" };

function place({ receptor_id: id, deaths }) {
  if (id !== null) return `At ${receptorField("name", id) ?? id}`;
  return deaths ? `${deaths.toLocaleString("en-GB")} or more deaths` : null;
}

/** With a digit more where rounding would make it look equal to its limit. */
const figure = ({ value_per_year: value, limit_per_year: limit }) =>
  value?.toPrecision(2) === limit.toPrecision(2) ? number(value, 3) : number(value);

const limitOf = ({ limit_per_year: limit }) => roundNumber(+limit.toPrecision(2));

export const criteriaTable = (name, some) =>
  dataTable(
    name,
    ["Criterion", "per year>", ">"],
    some.map((row) => [
      [
        row.name,
        place(row) && h("span.sub", null, place(row)),
        chanceMissed(row.name, row.measure, row.verdict),
        row.measure === "environment" && row.verdict === "incomplete" && row.left_out &&
        h("span.sub", null, `Left out: ${row.left_out}`),
      ],
      [figure(row), h("span.sub", null, "limit ", limitOf(row))],
      h(`span.verdict.${row.verdict}`, null, plain(row.verdict)),
    ]),
  );

export const verdictList = () =>
  h(
    "ul.verdicts",
    null,
    criteria.every(({ measure }) => measure === "environment") &&
      h("li", null, h("span.verdict.incomplete", null, "No verdict"), "Risk to people"),
    criteria
      .toSorted((a, b) => WORST_FIRST.indexOf(a.verdict) - WORST_FIRST.indexOf(b.verdict))
      .map((row) =>
        h(
          "li",
          null,
          h(`span.verdict.${row.verdict}`, { "data-sign": SIGNS[row.verdict] }, plain(row.verdict)),
          h(
            "span",
            null,
            row.name,
            h(
              "span.sub",
              null,
              place(row) && `${place(row)}: `,
              figure(row),
              "/y, limit ",
              limitOf(row),
            ),
          ),
        )
      ),
  );
