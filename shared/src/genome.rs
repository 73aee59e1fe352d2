//! Genomes as versioned bytes.

use crate::{BrokenRule, Problem};

/// The bytes that stand for a genome on the wire and in checkpoints: a version, then postcard.
pub fn encode<P: Problem>(genome: &P::Genome) -> Vec<u8> {
    postcard::to_extend(genome, vec![P::GENOME_VERSION]).expect("a genome is plain data, which serialises")
}

/// Reads bytes from [`encode`], and refuses any that are not a genome of this instance.
pub fn decode<P: Problem>(problem: &P, bytes: &[u8]) -> Result<P::Genome, BrokenRule> {
    let (&version, body) = bytes.split_first().ok_or_else(|| BrokenRule("the genome is empty".into()))?;
    if version != P::GENOME_VERSION {
        return Err(BrokenRule(format!("the genome has version {version}, not {}", P::GENOME_VERSION)));
    }
    match postcard::take_from_bytes(body) {
        Ok((genome, [])) => problem.validate(&genome).map(|()| genome),
        Ok(_) => Err(BrokenRule("the genome has bytes left over".into())),
        Err(error) => Err(BrokenRule(format!("the genome is corrupt: {error}"))),
    }
}
