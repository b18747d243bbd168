//! A `graph_generator` enters; its graph leaves, the same for one seed on every machine and in every release.

mod classic;
mod pair;
mod random;
mod regular;
mod settings;
mod spatial;

use random::Random;
use saltate_io::Matrix;
use saltate_spec::{Generator, Problems};
use settings::{GeneratorSettings, GraphKind};

use crate::checks;
use crate::unchecked::{UncheckedMatrix, UncheckedNetwork};

/// `declared` is the number of nodes that the network states, which stands in for a missing `n`.
pub(crate) fn generate(
    generator: &Generator,
    declared: Option<usize>,
    problems: &mut Problems,
) -> Option<UncheckedNetwork> {
    let settings = GeneratorSettings::read(generator, declared, problems)?;
    let GeneratorSettings { kind, n, k, p, directed, .. } = settings;
    checks::connection_count(settings.connections(), &generator.place, problems)?;
    let random = &mut Random::new(settings.seed);
    let given = |matrix| UncheckedMatrix::new(matrix, &generator.place);
    let pairs = match kind {
        GraphKind::Complete => return Some(UncheckedNetwork::new(given(classic::complete(n)))),
        GraphKind::Spatial => {
            let spatial::SpatialGraph { weights, lengths } = spatial::generate(&settings, random);
            return Some(UncheckedNetwork {
                lengths: Some(given(lengths)),
                ..UncheckedNetwork::new(given(weights))
            });
        }
        GraphKind::Cycle => classic::ring(n, 1),
        GraphKind::Star => classic::star(n),
        GraphKind::ErdosRenyi => classic::erdos_renyi(n, p, directed, random),
        GraphKind::WattsStrogatz => classic::watts_strogatz(n, k, p, random),
        GraphKind::BarabasiAlbert => classic::barabasi_albert(n, k, random),
        GraphKind::RandomRegular => regular::random_regular(n, k, directed, random),
    };
    let mut entries: Vec<_> = pairs.iter().map(|&(source, target)| (target, source, 1.0)).collect();
    if !directed {
        entries.extend(pairs.into_iter().map(|(source, target)| (source, target, 1.0)));
    }
    Some(UncheckedNetwork::new(given(Matrix::from_entries(n, n, entries, |weight, _| weight))))
}
