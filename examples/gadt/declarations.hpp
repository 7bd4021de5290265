// Checks each declaration of a program, and adds it to what later ones may use.
#pragma once

#include "terms.hpp"

class Declarations {
  public:
    explicit Declarations(Report &report) : report_(report) {
        cx_.set(tyeq::Option::Recover, 1);
        cx_.set(tyeq::Option::Evidence, 1);
        cx_.set(tyeq::Option::MaxSteps, 100000);
    }

    void add(const Declaration &declared) {
        switch (declared.sort) {
        case Declaration::Data: return add_data(declared);
        case Declaration::Family: return add_family(declared);
        case Declaration::Class: return add_class(declared);
        case Declaration::Instance: return add_instance(declared);
        case Declaration::Value: return add_value(declared);
        }
    }

  private:
    struct Class {
        // Each method's type, as `forall parameter. type`.
        std::map<std::string, Scheme> methods;
        std::vector<tyeq::Family> families;
    };

    Report &report_;
    tyeq::Context cx_;
    const Types types_{cx_};
    Lowering lowering_{types_, report_};
    Instances instances_{cx_};
    Environment environment_;
    std::map<Type, Class> classes_;

    void name(const Tree &name, const Scheme &scheme) {
        const bool is_new = environment_.insert_or_assign(name.token.text, scheme).second;
        if (!is_new) report_.error(place(name), name.token.text + " is declared twice");
    }

    // Checks one term. Its bindings are kept in a scope, as no other term needs them.
    template <class Walk> void check(const Tree &at, Walk walk) {
        const auto scope = cx_.scope();
        Constraints constraints(types_, instances_, report_, place(at));
        Terms terms(types_, lowering_, constraints, report_, environment_);
        walk(terms);
        constraints.finish();
    }

    void add_value(const Declaration &declared) {
        if (!declared.body) return name(declared.head, lowering_.scheme(*declared.signature));
        const size_t errors = report_.errors();
        const Tree *signature = declared.signature ? &*declared.signature : nullptr;
        Scheme scheme;
        check(declared.head, [&](Terms &terms) {
            scheme = terms.define(declared.head, signature, *declared.body);
        });
        const std::string &text = declared.head.token.text;
        if (!types_.unknowns(scheme.type).empty()) {
            if (report_.errors() == errors) report_.error(place(declared.head), text + " needs a signature");
            const Type anything = cx_.rigid("a"); // So that no use of it is a further error.
            scheme = {cx_.forall({anything}, anything)};
        }
        name(declared.head, scheme);
        if (report_.errors() != errors) return;
        std::cout << text << ": " << (signature ? "ok" : types_.show(scheme)) << '\n';
    }

    void add_data(const Declaration &declared) {
        const Type data = lowering_.declare(Declaration::Data, declared.head).constructor;
        for (const auto &[constructor, type] : declared.members) {
            const Scheme scheme = lowering_.scheme(type);
            const Type result = types_.arrows(types_.inspect(scheme).body).back();
            if (types_.spine(result).head == data) name(constructor, scheme);
            else report_.error(place(constructor), "the result must be of the type " + cx_.show(data));
        }
    }

    tyeq::Equality equation(const Member &member, Variables variables) {
        const Type left = lowering_.type(member.left, variables);
        return {left, lowering_.type(member.right, variables), place(member.left)};
    }

    void add_family(const Declaration &declared) {
        const tyeq::Family family = lowering_.declare(Declaration::Family, declared.head).family;
        std::vector<tyeq::Equality> equations;
        for (const Member &member : declared.members) equations.push_back(equation(member, {}));
        if (cx_.close(family, equations) != tyeq::Status::Ok) report_.refusal(cx_, place(declared.head));
    }

    void add_class(const Declaration &declared) {
        const Tree &head = declared.head;
        if (head.parts.size() != 1) return report_.error(place(head), "a class has one parameter");
        const Type constructor = lowering_.declare(Declaration::Class, head).constructor;
        const std::string &parameter = head.parts[0].token.text;
        const Type variable = cx_.rigid(parameter);
        Class &added = classes_[constructor];
        for (const Member &member : declared.associated) {
            if (member.left.parts.size() == 1 && member.left.parts[0].token.text == parameter) {
                added.families.push_back(lowering_.declare(Declaration::Family, member.left).family);
            } else {
                report_.error(place(member.left), "an associated type has the parameter of its class");
            }
        }
        for (const auto &[method, type] : declared.members) {
            Scheme scheme = lowering_.scheme(type, {{parameter, variable}});
            added.methods[method.token.text] = {cx_.forall({variable}, scheme.type), scheme.names};
            const Type qualified = types_.qualify({cx_.apply(constructor, variable)}, scheme.type);
            scheme.type = cx_.forall({variable}, qualified);
            scheme.names.insert(scheme.names.begin(), parameter);
            name(method, scheme);
        }
    }

    void add_instance(const Declaration &declared) {
        const size_t errors = report_.errors();
        Variables variables;
        Instance instance;
        const Tree *head = &declared.head;
        while (head->token.text == "=>") head = &head->parts[1];
        instance.head = lowering_.constraint(*head, variables);
        const size_t in_head = variables.size();
        for (const Tree *rest = &declared.head; rest != head; rest = &rest->parts[1]) {
            instance.context.push_back(lowering_.constraint(rest->parts[0], variables));
        }
        if (report_.errors() != errors) return;

        const tyeq::Tag at = instance.at = place(*head);
        const auto is_equality = [&](Type t) { return types_.spine(t).head == types_.equals; };
        const std::vector<Type> &context = instance.context;
        if (is_equality(instance.head) || std::any_of(context.begin(), context.end(), is_equality)) {
            return report_.error(at, "an instance holds only class constraints");
        }
        if (variables.size() != in_head) return report_.error(at, "the head lacks " + variables.back().first);
        if (!instances_.is_pattern(instance.head)) return report_.refusal(cx_, at);
        if (!instances_.none_can_match(instance.head)) return report_.error(at, "this overlaps an instance");
        instances_.add(instance);
        add_associated(declared, instance, variables);
        check_methods(declared, instance, variables);
    }

    // An associated type is an open family, to which each instance of the class adds an equation.
    void add_associated(const Declaration &declared, const Instance &instance, const Variables &variables) {
        const auto [constructor, arguments] = types_.spine(instance.head);
        std::set<Type> missing;
        for (const tyeq::Family f : classes_[constructor].families) missing.insert(cx_.call(f, arguments));
        for (const Member &member : declared.associated) {
            const auto [left, right, tag] = equation(member, variables);
            if (!missing.erase(left)) report_.error(tag, "this instance has no place for " + cx_.show(left));
            else if (!cx_.instance(left, right, tag)) report_.refusal(cx_, tag);
        }
        for (const Type left : missing) report_.error(instance.at, "this instance lacks " + cx_.show(left));
    }

    // Each method is checked against `forall variables. context => its type in this instance`.
    void check_methods(const Declaration &declared, const Instance &instance, const Variables &variables) {
        const Spine head = types_.spine(instance.head);
        std::map<std::string, Scheme> missing = classes_[head.head].methods;
        for (const Member &member : declared.members) {
            auto method = missing.extract(member.left.token.text);
            if (!method) {
                report_.error(place(member.left), "this instance has no place for " + member.left.token.text);
                continue;
            }
            Scheme &scheme = method.mapped();
            scheme.type = types_.qualify(instance.context, cx_.open(scheme.type, head.arguments[0]));
            for (const auto &[name, variable] : variables) {
                scheme.type = cx_.forall({variable}, scheme.type);
                scheme.names.insert(scheme.names.begin(), name);
            }
            check(member.left, [&](Terms &terms) { terms.check(member.right, scheme); });
        }
        for (const auto &method : missing) report_.error(instance.at, "this instance lacks " + method.first);
    }
};
