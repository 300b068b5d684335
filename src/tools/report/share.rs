/// Divides a budget so that small wishes are met in full, and the large ones get equal parts of the rest.
pub(super) fn fair_shares(wishes: &[usize], mut budget: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..wishes.len()).collect();
    order.sort_by_key(|&index| wishes[index]);
    let mut shares = vec![0; wishes.len()];
    for (served, &index) in order.iter().enumerate() {
        shares[index] = wishes[index].min(budget / (wishes.len() - served));
        budget -= shares[index];
    }
    shares
}
