// What a dispatcher must check of a call, given what its kernel takes for granted and which cells it moves.
import type { Guards, Reach } from "../backend/host/guards.js";
import { extremes, hasNoNegativeTerm, type Polynomial, plus, times } from "../cdfg/analysis/polynomials.js";
import { conditionsOf, type FormulaWriter } from "../cdfg/extents/extents.js";
import { hasStore } from "../cdfg/objects.js";
import { required } from "../support/errors.js";
import type { Formula } from "../tile/binary.js";
import { originOf, placeInObject } from "./arguments.js";
import { distanceOf } from "./boxes.js";
import { type Operand, objectIn } from "./candidate.js";
import type { Cut } from "./pieces.js";
import { SMALL_LIMIT } from "./specialise.js";
import type { ArrayWindow, Windows } from "./windows.js";

/** In elements from the operand's address. */
export function fromAddress({ operand, row }: ArrayWindow, element: Polynomial): Polynomial {
  return plus(element, -originOf(operand) / row.cells);
}

/** What a call writes is also what it fetches, so there the pieces' own windows count. */
function reachOf(
  whole: ArrayWindow,
  planned: ArrayWindow,
  cut: Cut | undefined,
): { start: Polynomial; ends: Polynomial[] } {
  const { box, strides = [], stride, row } = planned;
  const inBytes = (start: Polynomial, ends: Polynomial[]): ReturnType<typeof reachOf> => ({
    start: times(start, row.bytes),
    ends: ends.map((end) => times(end, row.bytes)),
  });
  if (box && cut) {
    const moved = (sign: number): Polynomial =>
      cut.axes.reduce(
        (sum, { iterations, count }, at) =>
          strides[at] * sign > 0 ? plus(sum, times(plus(iterations, -count), strides[at])) : sum,
        fromAddress(planned, box.first),
      );
    return inBytes(moved(-1), [plus(moved(1), distanceOf(box, planned.capacity - 1) + 1)]);
  }
  const window = planned.fetched.length > 0 ? planned : whole;
  const further = (end: Polynomial): Polynomial =>
    window.stride && stride && cut ? plus(end, times(plus(cut.axes[0].iterations, -1), stride)) : end;
  const first = fromAddress(window, window.first);
  return inBytes(
    first,
    extremes([...window.used, ...window.fetched], 1).map((end) => plus(first, further(end))),
  );
}

function lastByte({ places }: Operand): number {
  return places.reduce((last, place) => Math.max(last, place ? Math.ceil((place.bit + place.width) / 8) : 0), 1);
}

/** `writer` may be given further formulas afterwards. */
export function guardsOf(windows: Windows, writer: FormulaWriter, whole: ArrayWindow[], cut: Cut | undefined): Guards {
  const { candidate, evolution, fixed, small } = windows.kernel;
  const { operands, comparesPointers } = candidate;
  const planned = cut?.windows ?? whole;
  const formulas = (some: Polynomial[]): Formula[] => some.map((one) => writer.formulaOf(one));
  const uncertain = (some: Polynomial[]): Formula[] => formulas(some.filter((one) => !hasNoNegativeTerm(one)));
  const reaches = operands.flatMap((operand, index): Reach[] => {
    const { role } = operand.external;
    if (role === "value" || role === "return" || operand.address?.isPrivate || operand.isNull) return [];
    if (operand.twin !== undefined) return [];
    if (!windows.isUsed(operand) && !(comparesPointers && role === "pointee")) return [];
    const isWritten = hasStore(windows.accessesTo(objectIn(evolution.graph, operand)));
    const at = whole.findIndex((window) => window.operand === operand);
    // The windows of pieces may reach past the ends of a variable.
    const staysInside = role !== "pointee" && !(isWritten && (planned[at]?.stride || planned[at]?.box));
    const isNamed = staysInside && operands[operand.family].external.role !== "pointee";
    const common = { operand: index, isWritten, isNamed, family: staysInside ? operand.family : undefined };
    if (at < 0) return [{ ...common, start: [], ends: [[{ scale: lastByte(operand), factors: [] }]] }];
    const own = planned.filter((window) => window.operand === operand).map((window) => reachOf(whole[at], window, cut));
    const [start] = extremes(
      own.map((reach) => reach.start),
      -1,
    );
    return [
      {
        ...common,
        start: writer.formulaOf(start),
        ends: formulas(
          extremes(
            own.flatMap(({ ends }) => ends),
            1,
          ),
        ),
      },
    ];
  });
  const lengths = cut?.axes.map(({ iterations }) => plus(iterations, -1)) ?? [];
  return {
    ...{ quantities: writer.quantities, fixed, reaches, comparesPointers },
    operands: operands.map(({ name, object }) => ({ name, at: object.at })),
    capacities: planned.flatMap(({ operand, conditions }) =>
      uncertain(conditions).map((formula) => ({ operand: operands.indexOf(operand), formula })),
    ),
    conditions: [...uncertain(lengths), ...conditionsOf(evolution, writer)],
    pointers: operands.flatMap(({ mayNotBeNull, isNull }, operand) =>
      mayNotBeNull || isNull ? [{ operand, isNull }] : [],
    ),
    twins: operands.flatMap(({ twin }, operand) => (twin === undefined ? [] : [{ operand, twin }])),
    placeOf: (operand, cell) => required(placeInObject(operands[operand], cell), "place of a cell"),
    bounds: [
      ...small.map(({ operand, place }) => ({ operand, place, step: 0, most: SMALL_LIMIT })),
      ...operands.flatMap(({ object, places: [place] }, operand) => {
        const range = candidate.indices.get(object);
        if (!range || !place) return [];
        return [
          { operand, place, step: 0, most: range.most, least: windows.guessed.has(range.array) ? 0 : range.least },
        ];
      }),
    ],
  };
}
