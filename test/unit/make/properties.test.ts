import fc from 'fast-check';
import { expect, test } from 'vitest';
import { orUndefined } from '../../../src/base/error';
import { fileStem } from '../../../src/base/output';
import { generalNameText } from '../../../src/model/general-name';
import { parseName } from '../../../src/write/names';
import { parseSubject, subjectTextOf } from '../../../src/write/subject';

const holds = (property) => fc.assert(property, { seed: 6, numRuns: 500 });

test('any value of a subject survives being written and read', () => {
  const value = fc.string({ unit: fc.constantFrom(...'a ,+"\\<>;#=/ü語'), minLength: 1, maxLength: 20 });
  holds(
    fc.property(value, value, (CN, O) => {
      const name = parseSubject(subjectTextOf({ O, CN }));
      expect([name.commonName, name.values('2.5.4.10')]).toEqual([CN, [O]]);
      expect(parseSubject(name.toString()).der).toEqual(name.der);
    }),
  );
});

test('a name that is shown reads as the same name', () => {
  holds(
    fc.property(fc.oneof(fc.domain(), fc.ipV4(), fc.ipV6(), fc.emailAddress(), fc.webUrl(), fc.string()), (text) => {
      const name = orUndefined(() => parseName(text));
      if (name) expect(parseName(`${name.type}:${generalNameText(name)}`).element.raw).toEqual(name.element.raw);
    }),
  );
});

test('a file name is one harmless segment', () => {
  holds(
    fc.property(fc.string({ unit: fc.constantFrom(...'./\\:*~ \0\na-\u202e') }), (name) => {
      expect(fileStem(name)).toMatch(/^\w[\w.-]*$/);
    }),
  );
});
