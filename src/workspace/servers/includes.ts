import type { Configuration } from '../configuration';
import type { Dialect } from '../dialect';
import type { Origin } from '../resolve/resolver';
import type { Directive, Word } from '../syntax/directives';
import type { Project } from './project';

export interface Server {
  readonly dialect: Dialect;
  readonly product: RegExp;
  readonly parse: (configuration: Configuration) => Directive[];
  readonly includes: readonly string[];
  /** What an include stands for, where that is no file. */
  readonly snippet?: (include: Directive, known: readonly Directive[]) => readonly Directive[] | undefined;
}

/** A file that a server is started with, its includes filled in. Those that were not found stay as they are. */
export interface Main {
  readonly origin: Omit<Origin, 'path'>;
  readonly block: readonly Directive[];
}

/** Files that include each other twice over grow exponentially. */
const MOST_DIRECTIVES = 200_000;
const DEEPEST = 32;

/** The configurations that no other includes. */
export function mainsOf(project: Project, server: Server): Main[] {
  const included = new Set<string>();
  const mains = project.configurations(server.dialect).flatMap((configuration) => {
    if (included.has(configuration.path)) return [];
    const origin = { main: configuration.path, product: server.product };
    const top: Directive[] = [];
    let left = MOST_DIRECTIVES;
    const found = new Map<Word, string[] | undefined>();
    const filesOf = (pattern: Word): string[] | undefined => {
      const { value, location } = pattern;
      if (!found.has(pattern)) found.set(pattern, project.resolver.findAll(value, { ...origin, path: location.path }));
      return found.get(pattern);
    };

    const expand = (block: readonly Directive[], into: Directive[], within: readonly string[]): Directive[] => {
      for (const directive of within.length > DEEPEST ? [] : block) {
        if (left-- < 0) break;
        const pattern = server.includes.includes(directive.name) ? directive.words[1] : undefined;
        const snippet = pattern && server.snippet?.(directive, top);
        const paths = pattern && !snippet && filesOf(pattern);
        if (snippet) expand(snippet, into, [...within, '']);
        else if (!paths)
          into.push({ ...directive, block: directive.block && expand(directive.block, [], [...within, '']) });
        for (const path of paths || []) {
          const other = project.configurationAt(path);
          if (!other || within.includes(path)) continue;
          included.add(path);
          if (other.isConditional) into.push(directive);
          else expand(server.parse(other), into, [...within, path]);
        }
      }
      return into;
    };
    return { origin, block: expand(server.parse(configuration), top, [configuration.path]) };
  });
  return mains.filter(({ origin }) => !included.has(origin.main));
}

/** Whether an include that was not found may name another certificate. */
export function mayHideCertificate(block: readonly Directive[], { includes }: Server): boolean {
  const isHarmless = /mime\.types|_params$|options-ssl|fastcgi|headers|gzip|proxy|cors/;
  return block.some(({ name, words }) => includes.includes(name) && !isHarmless.test(words[1]?.value ?? ''));
}
