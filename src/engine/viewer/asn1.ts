import { CertscopeError } from '../../base/error';
import { type Asn1Document, asn1Document } from '../../report/asn1-document';
import { asn1Bytes, type Asn1Node, asn1Nodes, type Asn1Range } from '../../report/asn1-tree';
import { KIND_NAMES } from '../../report/kinds';
import type { Context } from '../context';
import { type ObjectRequest, objectWithId } from './objects';

export async function listAsn1(request: ObjectRequest & { range?: Asn1Range }, context: Context): Promise<Asn1Node[]> {
  return asn1Nodes(await documentOf(request, context), request.range);
}

export async function listBytes(
  request: ObjectRequest & { start: number; end: number },
  context: Context,
): Promise<string> {
  return asn1Bytes(await documentOf(request, context), request.start, request.end);
}

async function documentOf(request: ObjectRequest, context: Context): Promise<Asn1Document> {
  const object = await objectWithId(request, context);
  const document = asn1Document(object);
  if (!document) throw new CertscopeError('usage', `This ${KIND_NAMES[object.kind]} has no ASN.1 to show.`);
  return document;
}
