// The constraints of one definition: what is assumed where, and what is still to be shown.
//
// They form a tree of blocks, each of which becomes an implication. Solving keeps the bindings and
// forgets the wanteds that are settled, so the rest can be asked again when more is known.
#pragma once

#include <list>
#include <map>

#include "instances.hpp"
#include "report.hpp"

// A class constraint, with the place that needs it.
struct Need {
    Type constraint;
    tyeq::Tag at;
};

// A branch of a match, the value of a `let`, or a term that is checked against a `forall`.
struct Block {
    Block *outer = nullptr;
    tyeq::Tag at = 0;
    std::vector<Type> rigids, classes;
    std::vector<tyeq::Equality> givens, wanteds;
    std::vector<Need> needs;
    std::list<Block> inner;
    bool is_dead = false; // Its givens are contradictory.
};

class Constraints {
  public:
    Constraints(const Types &types, Instances &instances, Report &report, tyeq::Tag at)
        : types_(types), cx_(types.cx), instances_(instances), report_(report) {
        root_.at = at;
    }

    // The number of `let`s whose values are being inferred, plus one.
    std::uint32_t level = 1;

    // Opens a block, which ends with the guard.
    auto enter(tyeq::Tag at) {
        Block &block = open_->inner.emplace_back();
        block.outer = std::exchange(open_, &block);
        block.at = at;
        return tyeq::Guard([this] { open_ = open_->outer; });
    }
    Block &open_block() { return *open_; }

    Type rigid(const std::string &name) { return open_->rigids.emplace_back(cx_.rigid(unique(name))); }
    Type flexible(const std::string &name) {
        const Type variable = cx_.flexible_at(unique("?" + name).substr(1), level);
        return homes_[variable] = open_, variable;
    }
    // Has a flexible variable belong to the open block, at the present level.
    void adopt(Type variable) {
        homes_[variable] = open_;
        settle(variable, flexible("t"));
    }
    // Equates a flexible variable with another variable for good, whatever givens are around.
    void settle(Type variable, Type other) {
        tyeq::Query query;
        query.wanted(variable, other);
        keep(cx_.solve(query));
    }

    void want(Type left, Type right, tyeq::Tag at) { open_->wanteds.push_back({left, right, at}); }
    void give(Type left, Type right) { open_->givens.push_back({left, right, open_->at}); }
    void require(Type constraint, tyeq::Tag at) {
        if (const auto sides = types_.sides(types_.equals, constraint)) want(sides->first, sides->second, at);
        else open_->needs.push_back({constraint, at});
    }
    void assume(Type constraint) {
        if (const auto sides = types_.sides(types_.equals, constraint)) give(sides->first, sides->second);
        else open_->classes.push_back(constraint);
    }

    // An error has been reported about this type, which may be why its variables stay unknown.
    Type excuse(Type type) { return excused_.emplace_back(type); }

    // Solves the equalities so far, and reports those that can never hold. The rest may wait.
    tyeq::Answer solve() {
        Asked asked;
        for (const auto &[variable, home] : homes_) asked.flexibles[home].push_back(variable);
        write(root_, asked);
        tyeq::Answer answer = cx_.solve(asked.query);
        // A compiler that elaborates would translate these proofs. This one only has them checked.
        if (!answer || cx_.check(asked.query, answer) != tyeq::Status::Ok) report_.refusal(cx_, root_.at);
        for (const auto [variable, owner] : answer.promoted()) homes_[variable] = asked.blocks[owner.raw];
        keep(answer);
        report_conflicts(asked, answer);

        std::set<tyeq::Wanted> waiting;
        for (size_t i = 0; i < answer.residuals().size(); ++i) {
            for (const tyeq::Wanted site : answer.sites(i)) waiting.insert(site);
        }
        for (const tyeq::Wanted site : waiting) {
            asked.wanteds[site.raw].first->wanteds.push_back(asked.wanteds[site.raw].second);
        }
        last_ = std::move(asked);
        return answer;
    }

    // Resolves the class constraints in a block and those inside it, and lists what is left.
    std::vector<Need> resolve(Block &block) {
        if (block.is_dead) return {};
        const Assumptions assumed = assumptions(block);
        for (const Need &need : std::exchange(block.needs, {})) {
            for (const Type left : instances_.simplify(assumed, need.constraint)) {
                block.needs.push_back({left, need.at});
            }
        }
        std::vector<Need> left = block.needs;
        for (Block &inner : block.inner) {
            for (const Need &need : resolve(inner)) left.push_back(need);
        }
        return left;
    }

    // Nothing more will be learnt, so whatever still waits is an error.
    void finish() {
        const tyeq::Answer answer = solve();
        for (size_t i = 0; i < answer.residuals().size(); ++i) {
            const tyeq::Residual residual = answer.residuals()[i];
            if (is_excused(residual.left) || is_excused(residual.right)) continue;
            for (const tyeq::Wanted site : answer.sites(i)) {
                report_.error(last_.wanteds[site.raw].second.tag, explain(residual));
            }
        }
        for (const Need &need : resolve(root_)) {
            const std::string shown = show(need.constraint);
            if (types_.unknowns(need.constraint).empty() || instances_.none_can_match(need.constraint)) {
                report_.error(need.at, "no instance for " + shown);
            } else if (!is_excused(need.constraint)) {
                report_.error(need.at, "cannot choose an instance for " + shown);
            }
        }
    }

  private:
    // A query, and where each of its implications and wanteds came from.
    struct Asked {
        tyeq::Query query;
        std::vector<Block *> blocks;
        std::vector<std::pair<Block *, tyeq::Equality>> wanteds;
        std::map<const Block *, std::vector<Type>> flexibles;
    };

    const Types &types_;
    tyeq::Context &cx_;
    Instances &instances_;
    Report &report_;
    Block root_, *open_ = &root_;
    std::map<Type, Block *> homes_; // Of the flexible variables that are not bound.
    std::map<std::string, int> uses_;
    std::vector<Type> excused_;
    Asked last_;

    std::string unique(const std::string &name) {
        const int earlier = uses_[name]++;
        return earlier ? name + std::to_string(earlier) : name;
    }

    std::string show(Type type) { return cx_.show(cx_.resolve(type)); }

    bool is_excused(Type type) {
        const std::vector<Type> own = types_.unknowns(type), all = types_.unknowns(cx_.tuple(excused_));
        return std::find_first_of(own.begin(), own.end(), all.begin(), all.end()) != own.end();
    }

    void keep(const tyeq::Answer &answer) {
        if (answer && cx_.keep(answer) != tyeq::Status::Ok) report_.refusal(cx_, root_.at);
        for (const tyeq::Binding &binding : answer.bindings()) homes_.erase(binding.variable);
    }

    // Moves the wanteds into the query. Those of a block come before those of the blocks inside it.
    void write(Block &block, Asked &asked) {
        asked.blocks.push_back(&block);
        for (const auto &[left, right, tag] : block.givens) asked.query.given(left, right, tag);
        for (const tyeq::Equality &wanted : std::exchange(block.wanteds, {})) {
            asked.query.wanted(wanted.left, wanted.right, wanted.tag);
            asked.wanteds.emplace_back(&block, wanted);
        }
        for (Block &inner : block.inner) {
            if (inner.is_dead) continue;
            const auto branch = asked.query.branch(inner.rigids, asked.flexibles[&inner], inner.at);
            write(inner, asked);
        }
    }

    Assumptions assumptions(const Block &block) {
        Assumptions assumed = block.outer ? assumptions(*block.outer) : Assumptions();
        for (const auto &[left, right, tag] : block.givens) assumed.equalities.given(left, right, tag);
        assumed.classes.insert(assumed.classes.end(), block.classes.begin(), block.classes.end());
        return assumed;
    }

    void report_conflicts(const Asked &asked, const tyeq::Answer &answer) {
        const auto reject = [&](tyeq::Wanted wanted, const std::string &message) {
            const auto &[left, right, at] = asked.wanteds[wanted.raw].second;
            excuse(cx_.tuple({left, right}));
            report_.error(at, message);
        };
        for (size_t i = 0; i < answer.conflicts().size(); ++i) {
            const tyeq::Conflict conflict = answer.conflicts()[i];
            const std::string clash = show(conflict.left) + " cannot equal " + show(conflict.right);
            if (i < answer.aside().size()) {
                reject(answer.aside()[i], clash);
            } else {
                Block &block = *asked.blocks[conflict.within.raw];
                block.is_dead = true;
                report_.warning(block.at, "this is never reached: " + clash);
            }
        }
        for (const tyeq::Wanted wanted : answer.abandoned()) reject(wanted, "a type family does not end");
        if (answer.verdict() == tyeq::Verdict::Limit && answer.abandoned().empty()) {
            report_.error(root_.at, "a type family does not end");
        }
    }

    std::string explain(const tyeq::Residual &residual) {
        const std::string text = "cannot prove " + show(residual.left) + " ~ " + show(residual.right);
        switch (residual.reason) {
        case tyeq::Stuck::Escape: return text + ": a type variable would escape";
        case tyeq::Stuck::Untouchable: return text + ": the match needs a signature";
        case tyeq::Stuck::Impredicative: return text + ": a variable cannot stand for a forall";
        default: return text;
        }
    }
};
